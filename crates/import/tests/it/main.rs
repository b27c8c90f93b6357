//! The readers, on files that these tests write.

mod damage;
mod files;
mod samples;
mod sequences;
