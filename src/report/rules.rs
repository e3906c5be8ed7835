//! Reports of `rules`.
