//! A named set of bindings, and its file.

use std::fmt;
use std::path::Path;

use serde::Deserialize;
use toml::Value;

use super::binding::unit;
use super::{Action, Binding, Source};
use crate::files::{self, FileError};

const FORMAT_VERSION: u32 = 1;
/// Every message is matched against every binding, and no rig has half as many controls.
pub(super) const MAX_BINDINGS: usize = 1024;
const MAX_NAME_LETTERS: usize = 64;

#[derive(Clone, Debug, PartialEq)]
pub struct Layout {
    pub name: String,
    pub bindings: Vec<Binding>,
}

/// One movement that does two things.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Conflict {
    pub source: Source,
    pub actions: [Action; 2],
    /// Where the two are in [`Layout::bindings`].
    pub bindings: [usize; 2],
}

impl fmt::Display for Conflict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [first, second] = self.actions.map(|action| action.label());
        write!(f, "{} does both “{first}” and “{second}”. Remove one, unless you want both.", self.source)
    }
}

#[derive(Deserialize)]
struct Versioned {
    version: Option<u32>,
}

#[derive(Deserialize)]
struct StoredLayout {
    name: Option<String>,
    bindings: Vec<StoredBinding>,
}

#[derive(Deserialize)]
struct StoredBinding {
    source: String,
    action: String,
    input: Option<[f32; 2]>,
    output: Option<[f32; 2]>,
    #[serde(default)]
    curve: f32,
    #[serde(default)]
    invert: bool,
}

impl Layout {
    /// The two halves of a stick, or any ranges that do not overlap, are no conflict.
    pub fn conflicts(&self) -> Vec<Conflict> {
        let span = |[start, end]: [f32; 2]| (start.min(end), start.max(end));
        let mut conflicts = Vec::new();
        for (later, second) in self.bindings.iter().enumerate() {
            for (earlier, first) in self.bindings[..later].iter().enumerate() {
                let (one, other) = (span(first.input), span(second.input));
                let overlap = first.source.is_button() || one == other || (one.0 < other.1 && other.0 < one.1);
                if overlap && first.source == second.source && first.action != second.action {
                    let (source, actions) = (first.source.clone(), [first.action, second.action]);
                    conflicts.push(Conflict { source, actions, bindings: [earlier, later] });
                }
            }
        }
        conflicts
    }

    /// A binding that makes no sense is left out and added to `faults`, so that one slip does not cost the rest.
    pub(super) fn parse(path: &Path, text: &str, faults: &mut Vec<FileError>) -> Result<Self, FileError> {
        if files::parse_toml::<Versioned>(path, text)?.version.is_some_and(|version| version > FORMAT_VERSION) {
            return Err(FileError::new(path, "a newer Uncoil saved this layout; update Uncoil to use it"));
        }
        let stored: StoredLayout = files::parse_toml(path, text)?;
        check_size(path, stored.bindings.len())?;
        let mut bindings = Vec::new();
        for (index, binding) in stored.bindings.iter().enumerate() {
            match binding.read() {
                Ok(binding) => bindings.push(binding),
                Err(cause) => faults.push(FileError::new(path, format!("binding {} is left out: {cause}", index + 1))),
            }
        }
        let name = stored.name.filter(|name| !tidy_name(name).is_empty());
        let name = name.unwrap_or_else(|| path.file_stem().unwrap_or_default().to_string_lossy().into());
        Ok(Self { name: tidy_name(&name), bindings })
    }

    /// One binding a line, with only what differs from the usual.
    pub(super) fn to_toml(&self) -> String {
        let name = Value::from(self.name.as_str());
        let lines: String = self.bindings.iter().map(|binding| format!("    {{ {} }},\n", fields(binding))).collect();
        format!("version = {FORMAT_VERSION}\nname = {name}\nbindings = [\n{lines}]\n")
    }
}

pub(super) fn check_size(path: &Path, bindings: usize) -> Result<(), FileError> {
    if bindings > MAX_BINDINGS {
        return Err(FileError::new(path, format!("it has more than {MAX_BINDINGS} bindings; remove some")));
    }
    Ok(())
}

pub(super) fn tidy_name(name: &str) -> String {
    files::plain_text(name).trim().chars().take(MAX_NAME_LETTERS).collect::<String>().trim_end().into()
}

fn fields(binding: &Binding) -> String {
    let usual = Binding::new(binding.source.clone(), binding.action);
    let (source, action) = (Value::from(binding.source.id()), Value::from(binding.action.id()));
    let number = |value: f32| format!("{:?}", if value.is_finite() { value } else { 0.0 });
    let mut fields = format!("source = {source}, action = {action}");
    for (key, range, usual) in [("input", binding.input, usual.input), ("output", binding.output, usual.output)] {
        if range != usual {
            fields += &format!(", {key} = [{}]", range.map(number).join(", "));
        }
    }
    if binding.curve != 0.0 {
        fields += &format!(", curve = {}", number(binding.curve));
    }
    if binding.invert {
        fields += ", invert = true";
    }
    fields
}

impl StoredBinding {
    fn read(&self) -> Result<Binding, String> {
        let unknown = |id: &str, kind| format!("“{}” is no {kind}; check its spelling", tidy_name(id));
        let source = Source::from_id(&self.source).ok_or_else(|| unknown(&self.source, "control"))?;
        let action = Action::from_id(&self.action).ok_or_else(|| unknown(&self.action, "action"))?;
        let usual = Binding::new(source, action);
        let (input, output) = (self.input.unwrap_or(usual.input), self.output.unwrap_or(usual.output));
        if !input.iter().chain(&output).chain([&self.curve]).all(|number| number.is_finite()) {
            return Err("its ranges and curve must be ordinary numbers".into());
        }
        Ok(Binding {
            input,
            output: output.map(unit),
            curve: self.curve.clamp(-1.0, 1.0),
            invert: self.invert,
            ..usual
        })
    }
}
