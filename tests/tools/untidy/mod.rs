//! Files with the faults that real ones have.
