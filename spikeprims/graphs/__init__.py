"""Graphs, from files and from other libraries, mapped directly onto neurons and synapses."""
