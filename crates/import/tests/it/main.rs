//! The readers, on files that these tests write.

mod damage;
mod files;
mod pieces;
mod rare_forms;
mod samples;
mod sequences;
