//! XML, parsed within limits, and short ways to look into it.

use roxmltree::{Document, Node, ParsingOptions};

use crate::song::refusal::{MAX_NESTING, MAX_XML_TAGS, Refusal};

/// The parser compares each attribute of an element with all the others. MusicXML has none with over 30.
const MAX_ATTRIBUTES: usize = 100;

pub(super) fn damaged(fault: impl ToString) -> Refusal {
    Refusal::damaged("MusicXML", fault)
}

pub(super) fn parse(text: &str) -> Result<Document<'_>, Refusal> {
    Refusal::TooManyTags.when(text.bytes().filter(|&byte| byte == b'<').count() > MAX_XML_TAGS)?;
    damaged("it declares entities of its own").when(text.contains("<!ENTITY"))?;
    let is_crowded = |tag: &str| tag.len() > 4 * MAX_ATTRIBUTES && attribute_count(tag) > MAX_ATTRIBUTES;
    damaged(format!("an element has over {MAX_ATTRIBUTES} attributes")).when(text.split('<').any(is_crowded))?;
    let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
    let document = Document::parse_with_options(text.trim(), options).map_err(|error| match error {
        roxmltree::Error::UnclosedRootNode | roxmltree::Error::UnexpectedEndOfStream => damaged("it is cut short"),
        error => damaged(error),
    })?;
    let mut ancestors = Vec::new();
    for node in document.descendants().filter(Node::is_element) {
        let parent = node.parent().map(|parent| parent.id());
        while ancestors.pop_if(|last| Some(*last) != parent).is_some() {}
        ancestors.push(node.id());
        Refusal::TooDeep.when(ancestors.len() > MAX_NESTING)?;
    }
    Ok(document)
}

fn attribute_count(tag: &str) -> usize {
    tag.split('=').skip(1).filter(|value| value.trim_start().starts_with(['"', '\''])).count()
}

pub(super) fn number(text: &str) -> Option<f64> {
    text.trim().parse().ok().filter(|number: &f64| number.is_finite())
}

pub(super) trait Element<'a>: Copy {
    fn name(self) -> &'a str;
    fn all(self, name: &'static str) -> impl Iterator<Item = Self>;
    fn words(self) -> &'a str;

    fn child(self, name: &'static str) -> Option<Self> {
        self.all(name).next()
    }

    fn has(self, name: &'static str) -> bool {
        self.child(name).is_some()
    }

    fn text_of(self, name: &'static str) -> Option<&'a str> {
        self.child(name).map(Self::words).filter(|words| !words.is_empty())
    }

    fn number_of(self, name: &'static str) -> Option<f64> {
        self.text_of(name).and_then(number)
    }
}

impl<'a> Element<'a> for Node<'a, '_> {
    fn name(self) -> &'a str {
        self.tag_name().name()
    }

    fn all(self, name: &'static str) -> impl Iterator<Item = Self> {
        self.children().filter(move |child| child.name() == name)
    }

    fn words(self) -> &'a str {
        self.children().find(Node::is_text).and_then(|text| text.text()).unwrap_or_default().trim()
    }
}
