//! The bounds on input. Those on one expression are the parser's own.

pub const FILE_BYTES: usize = 32 << 20;
pub const EQUATIONS: usize = 20_000;
/// Variables, parameters and definitions together.
pub const NAMES: usize = 200_000;
pub const NAME_LENGTH: usize = 1000;
/// The distinct operations of a model, with functions and arrays written out.
pub const OPERATIONS: usize = 2_000_000;
pub const INVARIANTS: usize = 100;
