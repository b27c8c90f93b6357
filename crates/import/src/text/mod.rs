//! A field as text: its header, and its rows.

pub mod header;
pub mod rows;
