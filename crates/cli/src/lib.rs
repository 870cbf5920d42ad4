//! The command line of bifurc.
