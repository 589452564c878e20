//! Closed sets of options, such as instruments, that files name by id and screens by label.

/// One option. Files and scripts refer to `id`, so it never changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Named {
    pub id: &'static str,
    pub label: &'static str,
}

/// An enum whose variants are the options of a parameter.
pub trait Choice: Copy + PartialEq + 'static {
    const ALL: &'static [Self];
    const NAMES: &'static [Named];

    fn index(self) -> usize;

    fn id(self) -> &'static str {
        Self::NAMES[self.index()].id
    }

    fn label(self) -> &'static str {
        Self::NAMES[self.index()].label
    }

    fn from_id(id: &str) -> Option<Self> {
        let id = id.trim();
        Self::ALL.iter().copied().find(|option| option.id().eq_ignore_ascii_case(id))
    }
}

/// Declares an enum and its [`Choice`] from `Variant = ("id", "Label")` rows.
macro_rules! choices {
    ($(#[$meta:meta])* $name:ident { $($(#[$row:meta])* $variant:ident = ($id:literal, $label:literal),)* }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum $name { $($(#[$row])* $variant),* }

        impl $crate::Choice for $name {
            const ALL: &'static [Self] = &[$(Self::$variant),*];
            const NAMES: &'static [$crate::Named] = &[$($crate::Named { id: $id, label: $label }),*];

            fn index(self) -> usize {
                self as usize
            }
        }
    };
}
pub(crate) use choices;
