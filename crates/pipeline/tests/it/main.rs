//! Tests through the library, in one program so that it is linked once.

mod calibration;
mod checkpoints;
mod documented_items;
mod formats;
mod hypotheses;
mod library;
mod orders;
mod planted_bugs;
mod sequences;
mod tubes;
mod verdicts;
mod weak;
mod weak_form;
