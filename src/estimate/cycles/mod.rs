//! What the waits prove about the hidden cycles and states.
