//! The verdict and the bound, on imperfect records too.
