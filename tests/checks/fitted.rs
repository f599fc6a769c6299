//! Fits to recorded data, in the folder `$DATA`.
