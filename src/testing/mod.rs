//! `testing`.
