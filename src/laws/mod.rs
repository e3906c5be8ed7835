//! `laws`.
