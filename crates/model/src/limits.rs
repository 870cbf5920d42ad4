//! The bounds on input. Those on one expression are the parser's own.

pub const FILE_BYTES: usize = 32 << 20;
pub const EQUATIONS: usize = 20_000;
/// Variables, parameters and definitions together.
pub const NAMES: usize = 200_000;
pub const NAME_LENGTH: usize = 1000;
/// The operations in the bodies of functions, counted once for each distinct call.
pub const EXPANDED_OPERATIONS: usize = 4_000_000;
/// The text of an `.ode` file with its arrays written out.
pub const EXPANDED_BYTES: usize = 16 << 20;
pub const XML_NODES: u32 = 2_000_000;
/// Of one element; also the namespace prefixes of a file.
pub const XML_ATTRIBUTES: usize = 100;
pub const WARNINGS: usize = 40;
pub const INVARIANTS: usize = 100;
