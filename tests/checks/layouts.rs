//! Recorded files in their own formats, in the folder `$DATA`.
