//! Reading Ott source, and writing it as tables.
