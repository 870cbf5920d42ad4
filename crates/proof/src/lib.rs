//! Closed forms and proofs of claims.
