//! Text, however it was saved: its lines, its numbers, its header, and its rows.

pub mod header;
pub mod lines;
pub mod number;
pub mod rows;
pub mod separator;
