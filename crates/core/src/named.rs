//! Enums whose values have names in study files, flags and stored records.

/// Defines a [`Named`] enum, whose first value is its default. Further spellings follow a `|`.
#[macro_export]
macro_rules! named_values {
    ($(#[$doc:meta])* $name:ident { $first:ident = $first_text:literal $(, $value:ident = $text:literal $(| $spelling:literal)*)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
        pub enum $name {
            #[default]
            #[serde(rename = $first_text)]
            $first,
            $(#[serde(rename = $text)] $value,)*
        }

        impl $crate::named::Named for $name {
            const ALL: &[(&str, Self)] = &[($first_text, Self::$first) $(, ($text, Self::$value) $(, ($spelling, Self::$value))*)*];
        }
    };
}

pub trait Named: Copy + PartialEq + 'static {
    const ALL: &[(&str, Self)];

    fn name(self) -> &'static str {
        Self::ALL.iter().find(|(_, value)| *value == self).map_or("", |(name, _)| name)
    }
}
