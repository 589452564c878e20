//! A project being edited: what is selected, and every step back to how it was opened.

use std::mem;

use super::{Filters, Partial, Project, Settings};

/// Applying a change gives the change that undoes it, so a step costs only as much memory as it touched.
#[derive(Debug)]
enum Change {
    /// Indices ascend, and are those that the partials have once they are in.
    Insert(Vec<(usize, Partial)>),
    Remove(Vec<usize>),
    Swap(Vec<(usize, Partial)>),
    Filters(Filters),
    Settings(Settings),
    Whole(Box<Project>),
}

impl Change {
    fn apply(self, project: &mut Project) -> Self {
        match self {
            Self::Insert(added) => {
                let indices = added.iter().map(|(index, _)| *index).collect();
                let mut old = mem::take(&mut project.partials).into_iter();
                for (index, partial) in added {
                    project.partials.extend(old.by_ref().take(index - project.partials.len()));
                    project.partials.push(partial);
                }
                project.partials.extend(old);
                Self::Remove(indices)
            }
            Self::Remove(indices) => {
                let all = mem::take(&mut project.partials).into_iter().enumerate();
                let (removed, kept): (Vec<_>, _) = all.partition(|(index, _)| indices.binary_search(index).is_ok());
                project.partials = kept.into_iter().map(|(_, partial)| partial).collect();
                Self::Insert(removed)
            }
            Self::Swap(mut others) => {
                others.iter_mut().for_each(|(index, other)| mem::swap(&mut project.partials[*index], other));
                Self::Swap(others)
            }
            Self::Filters(filters) => Self::Filters(mem::replace(&mut project.filters, filters)),
            Self::Settings(settings) => Self::Settings(mem::replace(&mut project.settings, settings)),
            Self::Whole(other) => Self::Whole(Box::new(mem::replace(project, *other))),
        }
    }
}

#[derive(Debug)]
struct Step {
    name: &'static str,
    change: Change,
    /// What is selected once the change has been applied.
    selection: Vec<usize>,
}

/// Each edit has a name, such as "Mute". Edits of one name in a row are one step, as in a drag, until [`Editor::settle`].
#[derive(Debug)]
pub struct Editor {
    project: Project,
    selection: Vec<usize>,
    done: Vec<Step>,
    undone: Vec<Step>,
    /// The last step may still grow.
    open: bool,
    revision: u64,
}

impl Editor {
    pub fn new(project: Project) -> Self {
        Self { project, selection: Vec::new(), done: Vec::new(), undone: Vec::new(), open: false, revision: 0 }
    }

    pub fn project(&self) -> &Project {
        &self.project
    }

    /// Rises whenever the project changes, and is 0 until then.
    pub fn revision(&self) -> u64 {
        self.revision
    }

    /// Indices of partials, in ascending order.
    pub fn selection(&self) -> &[usize] {
        &self.selection
    }

    /// An index that no partial has is left out.
    pub fn select(&mut self, indices: impl IntoIterator<Item = usize>) {
        self.selection = indices.into_iter().filter(|&index| index < self.project.partials.len()).collect();
        self.selection.sort_unstable();
        self.selection.dedup();
        self.settle();
    }

    /// Adds a partial, and selects it.
    pub fn add(&mut self, name: &'static str, partial: Partial) {
        let index = self.project.partials.len();
        self.commit(name, Change::Insert(vec![(index, partial)]), vec![index]);
    }

    pub fn delete_selected(&mut self) {
        if !self.selection.is_empty() {
            self.commit("Delete", Change::Remove(self.selection.clone()), Vec::new());
        }
    }

    /// Edits each selected partial. If none comes out changed, it is no step.
    pub fn change_selected(&mut self, name: &'static str, mut edit: impl FnMut(&mut Partial)) {
        let partials = &self.project.partials;
        let mut edited: Vec<_> = self.selection.iter().map(|&index| (index, partials[index].clone())).collect();
        edited.iter_mut().for_each(|(_, partial)| edit(partial));
        if edited.iter().any(|(index, partial)| *partial != partials[*index]) {
            self.commit(name, Change::Swap(edited), self.selection.clone());
        }
    }

    pub fn set_filters(&mut self, filters: Filters) {
        if filters != self.project.filters {
            self.commit("Filter", Change::Filters(filters), self.selection.clone());
        }
    }

    pub fn set_settings(&mut self, settings: Settings) {
        if settings != self.project.settings {
            self.commit("Analysis setting", Change::Settings(settings), self.selection.clone());
        }
    }

    /// Puts a whole project, such as a new extraction, in this one's place.
    pub fn replace(&mut self, name: &'static str, project: Project) {
        self.commit(name, Change::Whole(Box::new(project)), Vec::new());
    }

    /// Ends a drag, so that the next edit is a step of its own.
    pub fn settle(&mut self) {
        self.open = false;
    }

    /// The name of the step that [`Editor::undo`] would undo.
    pub fn next_undo(&self) -> Option<&'static str> {
        self.done.last().map(|step| step.name)
    }

    pub fn next_redo(&self) -> Option<&'static str> {
        self.undone.last().map(|step| step.name)
    }

    pub fn undo(&mut self) {
        let back = self.done.pop().map(|step| self.apply(step));
        self.undone.extend(back);
        self.settle();
    }

    pub fn redo(&mut self) {
        let back = self.undone.pop().map(|step| self.apply(step));
        self.done.extend(back);
        self.settle();
    }

    fn apply(&mut self, Step { name, change, selection }: Step) -> Step {
        self.revision += 1;
        Step { name, change: change.apply(&mut self.project), selection: mem::replace(&mut self.selection, selection) }
    }

    fn commit(&mut self, name: &'static str, change: Change, selection: Vec<usize>) {
        let can_grow = matches!(change, Change::Swap(_) | Change::Filters(_) | Change::Settings(_));
        let is_same = |last: &Step| last.name == name && mem::discriminant(&last.change) == mem::discriminant(&change);
        // The selection has not changed while a step is open, so that step already undoes this change too.
        let grows = self.open && can_grow && self.done.last().is_some_and(is_same);
        let back = self.apply(Step { name, change, selection });
        self.done.extend((!grows).then_some(back));
        self.undone.clear();
        self.open = can_grow;
    }
}
