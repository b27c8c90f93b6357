//! Tests through the library, in one program so that it is linked once.

mod calibration;
mod formats;
mod library;
mod orders;
mod planted_bugs;
mod released;
mod sequences;
mod verdicts;
mod weak;
