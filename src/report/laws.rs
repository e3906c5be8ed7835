//! Reports of `laws`.
