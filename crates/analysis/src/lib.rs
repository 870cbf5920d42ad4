//! The operations of bifurc, each from a model to a result.
