//! Reports of `testing`.
