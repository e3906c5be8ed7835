//! Reading a paper from its LaTeX source.
