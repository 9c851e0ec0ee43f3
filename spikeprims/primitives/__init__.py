"""The paper's routines, in their corrected form. `docs/primitives.md` lists the corrections."""
