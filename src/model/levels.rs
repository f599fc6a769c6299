//! The levels of a model: the sets of states that a detector cannot tell apart.
