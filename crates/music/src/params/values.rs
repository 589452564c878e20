//! A value for every parameter: a plain copy, and one that threads share without a lock.

use std::sync::atomic::{AtomicU32, Ordering};

use toml::{Table, Value};

use super::{COUNT, Param, Scope};
use crate::Choice;

/// Every value is always within its parameter's range.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Params([f32; COUNT]);

impl Default for Params {
    fn default() -> Self {
        let mut values = [0.0; COUNT];
        super::all().for_each(|param| values[param.slot] = param.default);
        Self(values)
    }
}

impl Params {
    #[inline]
    pub fn get(&self, param: &Param) -> f32 {
        self.0[param.slot]
    }

    #[inline]
    pub fn is_on(&self, param: &Param) -> bool {
        self.get(param) > 0.0
    }

    #[inline]
    pub fn choice<T: Choice>(&self, param: &Param) -> T {
        T::ALL[(self.get(param) as usize).min(T::ALL.len() - 1)]
    }

    pub fn set(&mut self, param: &Param, value: f32) {
        self.0[param.slot] = param.clamp(value);
    }

    pub fn choose(&mut self, param: &Param, option: impl Choice) {
        self.set(param, option.index() as f32);
    }

    /// Takes every value of one scope from `other`.
    pub fn adopt(&mut self, scope: Scope, other: &Self) {
        super::in_scope(scope).for_each(|param| self.0[param.slot] = other.get(param));
    }

    /// Reads a scope from `[group]` tables. Values that are absent stay, and so do bad ones, which are described.
    pub fn read_table(&mut self, scope: Scope, table: &Table) -> Vec<String> {
        let mut faults = Vec::new();
        for param in super::in_scope(scope) {
            match table.get(param.group()).and_then(|group| group.get(param.name())).map(|value| param.from_toml(value))
            {
                Some(Ok(value)) => self.set(param, value),
                Some(Err(fault)) => faults.push(fault),
                None => {}
            }
        }
        faults
    }

    /// Writes a scope into `[group]` tables, and leaves the keys that it does not know.
    pub fn write_table(&self, scope: Scope, table: &mut Table) {
        for param in super::in_scope(scope) {
            let group = table.entry(param.group()).or_insert_with(|| Table::new().into());
            if !group.is_table() {
                *group = Table::new().into();
            }
            if let Value::Table(group) = group {
                group.insert(param.name().into(), param.to_toml(self.get(param)));
            }
        }
    }
}

/// The live values. Any thread writes, and the newest value wins.
#[derive(Debug)]
pub struct SharedParams {
    bits: [AtomicU32; COUNT],
    revision: AtomicU32,
}

impl SharedParams {
    pub fn new(params: &Params) -> Self {
        Self { bits: params.0.map(|value| AtomicU32::new(value.to_bits())), revision: AtomicU32::new(0) }
    }

    pub fn get(&self, param: &Param) -> f32 {
        f32::from_bits(self.bits[param.slot].load(Ordering::Relaxed))
    }

    pub fn set(&self, param: &Param, value: f32) {
        self.bits[param.slot].store(param.clamp(value).to_bits(), Ordering::Relaxed);
        self.revision.fetch_add(1, Ordering::Release);
    }

    /// Writes only what differs between `before` and `after`, so that a change from another thread stands.
    pub fn apply_changes(&self, before: &Params, after: &Params) {
        for param in super::all().filter(|param| before.get(param) != after.get(param)) {
            self.set(param, after.get(param));
        }
    }

    /// Changes with every write, so that a reader can skip [`SharedParams::snapshot`].
    pub fn revision(&self) -> u32 {
        self.revision.load(Ordering::Acquire)
    }

    pub fn snapshot(&self) -> Params {
        Params(std::array::from_fn(|slot| f32::from_bits(self.bits[slot].load(Ordering::Relaxed))))
    }
}
