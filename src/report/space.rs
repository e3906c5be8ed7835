//! Reports of `space`.
