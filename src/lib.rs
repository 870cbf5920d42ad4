//! A symbolic-numeric bifurcation engine.
