//! Reports of `audit`.
