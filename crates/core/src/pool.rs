//! Things that are costly to make, which threads borrow in turn.

use std::sync::{Mutex, PoisonError};

pub struct Pool<T>(Mutex<Vec<T>>);

impl<T> Pool<T> {
    pub fn new(idle: Vec<T>) -> Self {
        Self(Mutex::new(idle))
    }

    /// `make` gives a further one if none is idle.
    pub fn lend<R>(&self, make: impl FnOnce() -> T, work: impl FnOnce(&mut T) -> R) -> R {
        let idle = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let kept = idle().pop();
        let mut own = kept.unwrap_or_else(make);
        let result = work(&mut own);
        idle().push(own);
        result
    }
}
