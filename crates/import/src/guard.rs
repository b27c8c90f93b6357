//! Keeps a damaged file from ending the process, by a library's panic or by a huge allocation.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use kconv_text::{bytes_label, product_label};

/// No compression in use shrinks a file by more.
const BEST_COMPRESSION: f64 = 1e4;

/// How large an array a file may claim to hold.
#[derive(Clone, Copy)]
pub struct Budget {
    pub file_bytes: u64,
    pub memory: Option<f64>,
}

impl Budget {
    /// The number of values in an array of this shape.
    pub fn count(self, shape: &[usize]) -> Result<usize, String> {
        let count: f64 = shape.iter().map(|&size| size.max(1) as f64).product();
        let bytes = 8.0 * count;
        let shape_label = product_label(shape.iter().copied());
        if count > BEST_COMPRESSION * (self.file_bytes as f64 + 1e3) / 8.0 {
            let size = bytes_label(self.file_bytes as f64);
            Err(format!(
                "the header claims an impossibly large array, of {shape_label} values in a file of {size}"
            ))
        } else if let Some(memory) = self.memory.filter(|memory| 2.0 * bytes > *memory) {
            let [bytes, memory] = [2.0 * bytes, memory].map(bytes_label);
            Err(format!(
                "reading an array of {shape_label} values needs up to {bytes} of memory, and {memory} is available"
            ))
        } else {
            Ok(shape.iter().product())
        }
    }

    /// The most that a library may decode at once.
    pub fn byte_limit(self) -> usize {
        let of_file = BEST_COMPRESSION * (self.file_bytes as f64 + 1e3);
        of_file.min(0.5 * self.memory.unwrap_or(f64::INFINITY)) as usize
    }

    /// Room for the values of such an array.
    pub fn room(self, shape: &[usize]) -> Result<Vec<f64>, String> {
        let mut values = Vec::new();
        values
            .try_reserve_exact(self.count(shape)?)
            .map_err(|_| "there is no memory for its values")?;
        Ok(values)
    }
}

thread_local!(static IS_GUARDED: Cell<bool> = const { Cell::new(false) });

/// Runs a library on foreign bytes. Its panic becomes an error, and is not printed.
pub fn guarded<T>(work: impl FnOnce() -> Result<T, String>) -> Result<T, String> {
    static QUIET: Once = Once::new();
    QUIET.call_once(|| {
        let report = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            if !IS_GUARDED.get() {
                report(panic);
            }
        }));
    });
    let was_guarded = IS_GUARDED.replace(true);
    let result = panic::catch_unwind(AssertUnwindSafe(work));
    IS_GUARDED.set(was_guarded);
    result.unwrap_or_else(|_| Err("the file is damaged: its structure makes no sense".into()))
}

/// For a library's error.
pub fn damaged(error: impl std::fmt::Display) -> String {
    // Words of the library's that show the file to be sound.
    const SOUND: [(&str, &str); 3] = [
        (
            "unsupported filter",
            "it is compressed in a way that kconv does not read; use gzip or LZF",
        ),
        (
            "external raw data",
            "its values are in a raw file of their own, which kconv does not read",
        ),
        ("external link target", "an external link leads nowhere"),
    ];
    let error = error.to_string();
    let known = SOUND.iter().find(|(words, _)| error.contains(words)).map(|(_, cause)| *cause);
    let cause = known
        .unwrap_or("the file is damaged or cut short, or uses a feature that kconv cannot read");
    format!("{cause}: {error}")
}
