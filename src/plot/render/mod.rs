//! Charts as SVG, or as characters on a terminal.

pub mod canvas;
pub mod clip;
pub mod layout;
pub mod marks;
pub mod panels;
pub mod svg;
pub mod terminal;
