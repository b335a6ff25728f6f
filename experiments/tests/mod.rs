//! Tests of the claims and of the harness. The stored results are held to a fresh run in `tests/suite`.

mod claims;
mod new_paper;
