//! `space`.
