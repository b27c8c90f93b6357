//! Tests through the library, in one program so that it is linked once.

mod calibration;
mod checkpoints;
mod documented_items;
mod formats;
mod library;
mod orders;
mod planted_bugs;
mod sequences;
mod verdicts;
mod weak;
