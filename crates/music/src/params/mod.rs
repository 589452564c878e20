//! Every parameter, declared once. Panels, settings, presets, takes and bindings all loop over [`all`].
//!
//! Each file here declares one run of slots, which starts where the file before it ends.

pub mod brass;
pub mod effects;
pub mod lab;
mod param;
pub mod player;
pub mod rig;
pub mod stage;
mod values;
pub mod voice;
pub mod voices;

pub use param::{Kind, Param, Scope, Unit};
pub use values::{Params, SharedParams};

/// Declares `NAME = Param::…;` rows as constants in consecutive slots, all in one scope.
macro_rules! declare {
    (from $first:expr, in $scope:expr; $($name:ident = $param:expr;)*) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Slot { $($name),* }

        $(pub const $name: &Param = &$param.placed($first + Slot::$name as usize, $scope);)*
        pub(super) const ALL: &[&Param] = &[$($name),*];
        pub(super) const END: usize = $first + ALL.len();
    };
}
use declare;

const COUNT: usize = stage::END;
const RUNS: [&[&Param]; 8] =
    [voice::ALL, brass::ALL, voices::ALL, effects::ALL, lab::ALL, player::ALL, rig::ALL, stage::ALL];

pub fn all() -> impl Iterator<Item = &'static Param> + Clone {
    RUNS.iter().flat_map(|run| run.iter().copied())
}

pub fn in_scope(scope: Scope) -> impl Iterator<Item = &'static Param> + Clone {
    all().filter(move |param| param.scope == scope)
}

/// The parameters whose ids start with `group.`, in the order of their declaration.
pub fn in_group(group: &str) -> impl Iterator<Item = &'static Param> {
    all().filter(move |param| param.group() == group)
}

pub fn find(id: &str) -> Option<&'static Param> {
    all().find(|param| param.id.eq_ignore_ascii_case(id))
}
