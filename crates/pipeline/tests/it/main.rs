//! Tests through the library, in one program so that it is linked once.

mod formats;
mod library;
mod orders;
mod sequences;
mod verdicts;
