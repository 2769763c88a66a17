//! Tests on files that they make themselves.
