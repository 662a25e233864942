//! Parses DOT into nodes and edges.
//!
//! The parsers on crates.io are under the GPL, keep no places, or recurse without a limit.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::ops::Range;
use std::rc::Rc;

use fpcl_base::deeper;
use fpcl_base::limits::{self, InputLimit};
use fpcl_core::Cancel;
use itertools::{chain, iproduct};
use rustc_hash::{FxHashMap, FxHashSet};

use super::tokens::{Kind, Token, Tokens};
use crate::flaw::Stop;

pub(super) struct Node<'a> {
    pub(super) name: Cow<'a, str>,
    pub(super) label: Option<Token<'a>>,
}

/// A node, and a place that names it.
pub(super) type Mention = (usize, Range<usize>);

pub(super) type Attributes<'a> = BTreeMap<Cow<'a, str>, Rc<Token<'a>>>;

pub(super) struct Edge<'a> {
    pub(super) ends: [&'a Mention; 2],
    /// The range from the left side of its arrow to the right side.
    pub(super) range: Range<usize>,
    pub(super) attributes: &'a Attributes<'a>,
    pub(super) is_directed: bool,
    pub(super) is_from_jdeps: bool,
}

type Visit<'a> = &'a mut dyn FnMut(Edge) -> Result<(), Stop>;

/// The nodes of a subgraph, each once.
#[derive(Default)]
struct Members {
    mentions: Vec<Mention>,
    known: FxHashSet<usize>,
}

/// What stands on one side of an arrow.
enum Side {
    Nodes(Vec<Mention>),
    /// A subgraph with a name, which may have got nodes at other places too.
    Named(usize),
}

struct Parser<'a, 'v> {
    tokens: Tokens<'a>,
    cancel: &'a Cancel,
    visit: Option<Visit<'v>>,
    nodes: Vec<Node<'a>>,
    node_numbers: FxHashMap<Cow<'a, str>, usize>,
    subgraphs: Vec<Members>,
    subgraph_numbers: FxHashMap<Cow<'a, str>, usize>,
    /// The members of the subgraphs that are open, the outermost first.
    open: Vec<Members>,
    /// What `edge [...]` has set.
    defaults: Attributes<'a>,
    /// The defaults that were replaced, which come back at the end of their subgraph.
    replaced: Vec<(Cow<'a, str>, Option<Rc<Token<'a>>>)>,
    is_from_jdeps: bool,
}

/// Takes what opens a graph, and gives the graph's name.
pub(super) fn opening<'a>(tokens: &mut Tokens<'a>) -> Result<Cow<'a, str>, Stop> {
    tokens.skip("strict")?;
    if !tokens.skip("graph")? {
        tokens.expect("digraph")?;
    }
    let name = tokens.name_if_any()?;
    match tokens.next.is("{") {
        true => Ok(name.map(|it| it.text).unwrap_or_default()),
        false => Err(tokens.unexpected("`{`")),
    }
}

/// Gives the nodes of all graphs in a text, and hands each edge to `visit`, which must limit their number.
pub(super) fn parse<'a>(
    text: &'a str,
    visit: Option<Visit>,
    cancel: &'a Cancel,
) -> Result<Vec<Node<'a>>, Stop> {
    let mut parser = Parser {
        tokens: Tokens::new(text)?,
        cancel,
        visit,
        nodes: Vec::new(),
        node_numbers: FxHashMap::default(),
        subgraphs: Vec::new(),
        subgraph_numbers: FxHashMap::default(),
        open: Vec::new(),
        defaults: Attributes::new(),
        replaced: Vec::new(),
        is_from_jdeps: false,
    };
    while parser.tokens.next.kind != Kind::End {
        let name = opening(&mut parser.tokens)?;
        parser.tokens.expect("{")?;
        // `jdeps` writes a summary, and for each archive a graph that starts with this comment.
        let comments = parser.tokens.skipped().trim_start();
        let has_path = comments.starts_with("// Path: ");
        parser.is_from_jdeps = has_path || name == "summary";
        parser.subgraph_numbers = FxHashMap::default();
        parser.statements()?;
        parser.tokens.skip(";")?;
    }
    Ok(parser.nodes)
}

impl Members {
    fn add(&mut self, mentions: &[Mention]) {
        let new = mentions.iter().filter(|it| self.known.insert(it.0));
        self.mentions.extend(new.cloned());
    }
}

impl<'a> Parser<'a, '_> {
    /// Reads up to the closing brace, and takes that.
    fn statements(&mut self) -> Result<(), Stop> {
        let outer = self.replaced.len();
        while !self.tokens.skip("}")? {
            Stop::on(self.cancel)?;
            if !self.tokens.skip(";")? {
                self.statement()?;
            }
        }
        for (key, value) in self.replaced.drain(outer..).rev() {
            match value {
                Some(value) => self.defaults.insert(key, value),
                None => self.defaults.remove(&key),
            };
        }
        Ok(())
    }

    fn statement(&mut self) -> Result<(), Stop> {
        if self.tokens.skip("edge")? {
            for (key, value) in self.attributes()? {
                let old = self.defaults.insert(key.clone(), value);
                self.replaced.push((key, old));
            }
            return Ok(());
        }
        if self.tokens.skip("node")? || self.tokens.skip("graph")? {
            return self.attributes().map(drop);
        }
        let start = self.tokens.next.range.start;
        let name = self.tokens.name_if_any()?;
        if name.is_some() && self.tokens.skip("=")? {
            return self.tokens.name().map(drop);
        }
        let is_node = name.is_some();
        let mut sides = vec![(self.side(name)?, start..self.tokens.end, true)];
        while self.tokens.next.is("->") || self.tokens.next.is("--") {
            self.check_size(sides.len())?;
            let is_directed = self.tokens.take()?.is("->");
            let (start, name) = (self.tokens.next.range.start, self.tokens.name_if_any()?);
            sides.push((self.side(name)?, start..self.tokens.end, is_directed));
        }
        let own = self.attributes()?;
        if let ([(Side::Nodes(nodes), ..)], Some(label)) = (&sides[..], own.get("label"))
            && is_node
        {
            for (node, _) in nodes {
                self.nodes[*node].label = Some(Token::clone(label));
            }
        }
        self.connect(&sides, own)
    }

    /// Visits an edge from each node of a side to each node of the next. A side comes with its place,
    /// and with whether the arrow before it has a direction.
    fn connect(
        &mut self,
        sides: &[(Side, Range<usize>, bool)],
        own: Attributes<'a>,
    ) -> Result<(), Stop> {
        let Some(visit) = &mut self.visit else {
            return Ok(());
        };
        let mut all = None;
        for ((left, start, _), (right, end, is_directed)) in sides.iter().zip(&sides[1..]) {
            let [sources, targets] = [left, right].map(|side| match side {
                Side::Nodes(nodes) => nodes,
                Side::Named(subgraph) => &self.subgraphs[*subgraph].mentions,
            });
            if sources.is_empty() || targets.is_empty() {
                continue;
            }
            let merged = || chain(self.defaults.clone(), own.clone()).collect();
            let attributes: &Attributes = all.get_or_insert_with(merged);
            for (source, target) in iproduct!(sources, targets) {
                visit(Edge {
                    ends: [source, target],
                    range: start.start..end.end,
                    attributes,
                    is_directed: *is_directed,
                    is_from_jdeps: self.is_from_jdeps,
                })?;
            }
        }
        Ok(())
    }

    /// Reads one side of an arrow: a list of nodes if its `first` name has been taken, and else a
    /// subgraph.
    fn side(&mut self, first: Option<Token<'a>>) -> Result<Side, Stop> {
        let Some(first) = first else {
            return self.subgraph();
        };
        let mut nodes = vec![self.node(first)?];
        while self.tokens.skip(",")? {
            self.check_size(nodes.len())?;
            let name = self.tokens.name()?;
            nodes.push(self.node(name)?);
        }
        Ok(Side::Nodes(nodes))
    }

    fn node(&mut self, name: Token<'a>) -> Result<Mention, Stop> {
        // A port only says where on its node an edge is drawn.
        while self.tokens.skip(":")? {
            self.tokens.name()?;
        }
        self.check_size(self.nodes.len() / 2)?;
        let entry = self.node_numbers.entry(name.text);
        let number = entry.or_insert_with_key(|name| {
            let (name, label) = (name.clone(), None);
            self.nodes.push(Node { name, label });
            self.nodes.len() - 1
        });
        let mention = (*number, name.range);
        if let Some(members) = self.open.last_mut() {
            members.add(std::slice::from_ref(&mention));
        }
        Ok(mention)
    }

    fn subgraph(&mut self) -> Result<Side, Stop> {
        let name = match self.tokens.skip("subgraph")? {
            true => self.tokens.name_if_any()?,
            false if self.tokens.next.is("{") => None,
            false => return Err(self.tokens.unexpected("a node or a subgraph")),
        };
        if self.open.len() == limits::SUBGRAPHS {
            let range = self.tokens.next.range.clone();
            return Err(Stop::at(range, InputLimit::Subgraphs.to_string()));
        }
        self.tokens.expect("{")?;
        self.open.push(Members::default());
        deeper(|| self.statements())?;
        let mentions = self.open.pop().unwrap_or_default().mentions;
        if let Some(outer) = self.open.last_mut() {
            outer.add(&mentions);
        }
        let Some(name) = name else {
            return Ok(Side::Nodes(mentions));
        };
        self.check_size(self.subgraphs.len())?;
        let number = *self.subgraph_numbers.entry(name.text).or_insert_with(|| {
            self.subgraphs.push(Members::default());
            self.subgraphs.len() - 1
        });
        self.subgraphs[number].add(&mentions);
        Ok(Side::Named(number))
    }

    /// Reads any number of lists in square brackets. Of two values for a key, the last one counts.
    fn attributes(&mut self) -> Result<Attributes<'a>, Stop> {
        let mut attributes = Attributes::new();
        while self.tokens.skip("[")? {
            while !self.tokens.skip("]")? {
                let key = self.tokens.name()?;
                if attributes.len().max(self.defaults.len()) > limits::FIELDS {
                    return Err(Stop::at(key.range, InputLimit::Fields.to_string()));
                }
                self.tokens.expect("=")?;
                attributes.insert(key.text, self.tokens.name()?.into());
                if !self.tokens.skip(",")? {
                    self.tokens.skip(";")?;
                }
            }
        }
        Ok(attributes)
    }

    /// Keeps the lists that the parser holds within the limit on records.
    fn check_size(&self, size: usize) -> Result<(), Stop> {
        let range = self.tokens.next.range.clone();
        match size > limits::TABLE_ROWS {
            true => Err(Stop::at(range, InputLimit::Records.to_string())),
            false => Ok(()),
        }
    }
}
