//! What the account of a file says about how it was read.

#[derive(Clone, Debug, PartialEq)]
pub enum Note {
    /// Which of several was taken.
    Frame(String),
    /// What the reader passed over.
    LeftOut(String),
    Other(String),
}

impl Note {
    pub fn text(&self) -> &str {
        let (Self::Frame(text) | Self::LeftOut(text) | Self::Other(text)) = self;
        text
    }
}
