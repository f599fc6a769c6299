//! `itt-detector`, and exact values and fits through a detector.
