//! What the views are drawn with.

pub mod ascii;
pub mod big_text;
pub mod canvas;
pub mod field;
pub mod hotspots;
pub mod list;
pub mod palette;
pub mod pen;
pub mod rows;
