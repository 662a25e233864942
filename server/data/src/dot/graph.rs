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
use itertools::iproduct;
use rustc_hash::{FxHashMap, FxHashSet};

use super::tokens::{Kind, Token, Tokens};
use crate::flaw::Stop;

pub(super) struct Node<'a> {
    pub(super) name: Cow<'a, str>,
    pub(super) label: Option<Rc<Token<'a>>>,
    /// The place of its graph in the text. Two graphs share no node, whatever their nodes are called.
    pub(super) graph: usize,
}

pub(super) struct Graph<'a> {
    pub(super) name: Cow<'a, str>,
    /// A strict graph has at most one edge from a node to another.
    pub(super) is_strict: bool,
    /// The comments after its opening brace.
    pub(super) comments: &'a str,
}

/// A node, and a place that names it.
pub(super) type Mention = (usize, Range<usize>);

pub(super) type Attributes<'a> = BTreeMap<Cow<'a, str>, Rc<Token<'a>>>;

pub(super) struct Edge<'a, 'e> {
    pub(super) ends: [&'e Mention; 2],
    /// The range from the left side of its arrow to the right side.
    pub(super) range: Range<usize>,
    /// The attributes that its statement gives, and those that `edge [...]` has set.
    pub(super) own: &'e Attributes<'a>,
    pub(super) defaults: &'e Attributes<'a>,
    pub(super) is_directed: bool,
    pub(super) is_strict: bool,
}

type Visit<'a, 'v> = &'v mut dyn FnMut(Edge<'a, '_>) -> Result<(), Stop>;

/// What `node [label=...]` and `edge [...]` have set.
#[derive(Default)]
struct Defaults<'a> {
    label: Option<Rc<Token<'a>>>,
    edge: Attributes<'a>,
}

/// What a subgraph with a name keeps for the next time that it is opened.
#[derive(Default)]
struct Subgraph<'a> {
    members: Members,
    defaults: Defaults<'a>,
    scope: usize,
}

/// The nodes of a subgraph, each once.
#[derive(Default)]
struct Members {
    mentions: Vec<Mention>,
    known: FxHashSet<usize>,
}

/// What stands on one side of an arrow.
enum Endpoint {
    Nodes(Vec<Mention>),
    /// A subgraph with a name, which may have got nodes at other places too.
    Named(usize),
}

struct Operand {
    endpoint: Endpoint,
    range: Range<usize>,
    /// Whether the arrow before it has a direction.
    is_directed: bool,
}

struct Parser<'a, 'v> {
    tokens: Tokens<'a>,
    cancel: &'a Cancel,
    visit: Visit<'a, 'v>,
    graphs: Vec<Graph<'a>>,
    nodes: Vec<Node<'a>>,
    node_numbers: FxHashMap<Cow<'a, str>, usize>,
    subgraphs: Vec<Subgraph<'a>>,
    /// A subgraph is known by the scope that it stands in, and by its name.
    subgraph_numbers: FxHashMap<(usize, Cow<'a, str>), usize>,
    /// The members of the subgraphs that are open, the outermost first.
    open: Vec<Members>,
    /// The defaults that hold here.
    defaults: Defaults<'a>,
    /// The edges so far, of which a short text can give very many.
    edges: usize,
    /// The defaults that reopened subgraphs have set again, which are limited for the same reason.
    restored: usize,
}

/// The graph or subgraph whose statements are being read.
#[derive(Default)]
struct Body<'a> {
    /// The offset at which it was first opened, which tells it from all others.
    scope: usize,
    /// The defaults that it has set itself.
    defaults: Defaults<'a>,
    /// The edge defaults that it hides, which come back at its end.
    hidden: Vec<(Cow<'a, str>, Option<Rc<Token<'a>>>)>,
}

/// Takes what opens a graph, up to its brace.
pub(super) fn opening<'a>(tokens: &mut Tokens<'a>) -> Result<Graph<'a>, Stop> {
    let is_strict = tokens.skip("strict")?;
    if !tokens.skip("graph")? {
        tokens.expect("digraph")?;
    }
    let name = tokens.name_if_any()?.map(|it| it.text).unwrap_or_default();
    match tokens.next.is("{") {
        true => Ok(Graph {
            name,
            is_strict,
            comments: "",
        }),
        false => Err(tokens.unexpected("`{`")),
    }
}

/// Gives the graphs in a text and all their nodes, and hands each edge to `visit`.
pub(super) fn parse<'a>(
    text: &'a str,
    visit: Visit<'a, '_>,
    cancel: &'a Cancel,
) -> Result<(Vec<Graph<'a>>, Vec<Node<'a>>), Stop> {
    let mut parser = Parser {
        tokens: Tokens::new(text)?,
        cancel,
        visit,
        graphs: Vec::new(),
        nodes: Vec::new(),
        node_numbers: FxHashMap::default(),
        subgraphs: Vec::new(),
        subgraph_numbers: FxHashMap::default(),
        open: Vec::new(),
        defaults: Defaults::default(),
        edges: 0,
        restored: 0,
    };
    while parser.tokens.next.kind != Kind::End {
        parser.check_size(parser.graphs.len())?;
        let graph = opening(&mut parser.tokens)?;
        parser.tokens.expect("{")?;
        let comments = parser.tokens.skipped().trim_start();
        parser.graphs.push(Graph { comments, ..graph });
        parser.node_numbers = FxHashMap::default();
        parser.statements(parser.tokens.end, Defaults::default())?;
        parser.tokens.skip(";")?;
    }
    Ok((parser.graphs, parser.nodes))
}

impl Members {
    fn add(&mut self, mentions: &[Mention]) {
        let new = mentions.iter().filter(|it| self.known.insert(it.0));
        self.mentions.extend(new.cloned());
    }
}

impl<'a> Parser<'a, '_> {
    /// Reads up to the closing brace, and takes that. `defaults` are those that this subgraph has set
    /// before, and the result has those that it has set by its end.
    fn statements(&mut self, scope: usize, defaults: Defaults<'a>) -> Result<Defaults<'a>, Stop> {
        let outer_label = self.defaults.label.clone();
        let mut body = Body {
            scope,
            ..Body::default()
        };
        self.restored += defaults.edge.len();
        if self.restored > limits::TABLE_DEGREES {
            return Err(Stop::at(
                self.tokens.next.range.clone(),
                InputLimit::Records.to_string(),
            ));
        }
        self.set(&mut body, defaults);
        while !self.tokens.skip("}")? {
            Stop::on(self.cancel)?;
            if !self.tokens.skip(";")? {
                self.statement(&mut body)?;
            }
        }
        self.defaults.label = outer_label;
        for (key, value) in body.hidden.into_iter().rev() {
            match value {
                Some(value) => self.defaults.edge.insert(key, value),
                None => self.defaults.edge.remove(&key),
            };
        }
        Ok(body.defaults)
    }

    fn set(&mut self, body: &mut Body<'a>, new: Defaults<'a>) {
        if new.label.is_some() {
            self.defaults.label.clone_from(&new.label);
            body.defaults.label = new.label;
        }
        for (key, value) in new.edge {
            let old = self.defaults.edge.insert(key.clone(), Rc::clone(&value));
            if body.defaults.edge.insert(key.clone(), value).is_none() {
                body.hidden.push((key, old));
            }
        }
    }

    fn statement(&mut self, body: &mut Body<'a>) -> Result<(), Stop> {
        let mut defaults = Defaults::default();
        if self.tokens.skip("edge")? {
            defaults.edge = self.attributes()?;
        } else if self.tokens.skip("node")? {
            defaults.label = self.attributes()?.remove("label");
        } else if self.tokens.skip("graph")? {
            self.attributes()?;
        } else {
            return self.nodes_or_edges(body.scope);
        }
        self.set(body, defaults);
        Ok(())
    }

    fn nodes_or_edges(&mut self, scope: usize) -> Result<(), Stop> {
        let mut start = self.tokens.next.range.start;
        let mut name = self.tokens.name_if_any()?;
        if name.is_some() && self.tokens.skip("=")? {
            return self.tokens.name().map(drop);
        }
        let (is_node, mut is_directed, mut operands) = (name.is_some(), true, Vec::new());
        loop {
            operands.push(Operand {
                endpoint: self.endpoint(name, scope)?,
                range: start..self.tokens.end,
                is_directed,
            });
            if !self.tokens.next.is("->") && !self.tokens.next.is("--") {
                break;
            }
            self.check_size(operands.len())?;
            is_directed = self.tokens.take()?.is("->");
            (start, name) = (self.tokens.next.range.start, self.tokens.name_if_any()?);
        }
        let own = self.attributes()?;
        if let ([only], Some(label)) = (&operands[..], own.get("label"))
            && let Endpoint::Nodes(nodes) = &only.endpoint
            && is_node
        {
            for (node, _) in nodes {
                self.nodes[*node].label = Some(Rc::clone(label));
            }
        }
        self.connect(&operands, &own)
    }

    /// Visits an edge from each node of an operand to each node of the next.
    fn connect(&mut self, operands: &[Operand], own: &Attributes<'a>) -> Result<(), Stop> {
        for (left, right) in operands.iter().zip(&operands[1..]) {
            let [sources, targets] = [left, right].map(|it| match &it.endpoint {
                Endpoint::Nodes(nodes) => nodes,
                Endpoint::Named(subgraph) => &self.subgraphs[*subgraph].members.mentions,
            });
            let range = left.range.start..right.range.end;
            self.edges += sources.len() * targets.len();
            if self.edges > limits::TABLE_ROWS {
                return Err(Stop::at(range, InputLimit::Records.to_string()));
            }
            // The product would still walk through all sources where there is no target.
            if targets.is_empty() {
                continue;
            }
            for (source, target) in iproduct!(sources, targets) {
                Stop::on(self.cancel)?;
                (self.visit)(Edge {
                    ends: [source, target],
                    range: range.clone(),
                    own,
                    defaults: &self.defaults.edge,
                    is_directed: right.is_directed,
                    is_strict: self.graphs.last().is_some_and(|it| it.is_strict),
                })?;
            }
        }
        Ok(())
    }

    /// Reads one side of an arrow: a list of nodes if its `first` name has been taken, and else a
    /// subgraph.
    fn endpoint(&mut self, first: Option<Token<'a>>, scope: usize) -> Result<Endpoint, Stop> {
        let Some(first) = first else {
            return self.subgraph(scope);
        };
        let mut nodes = vec![self.node(first)?];
        while self.tokens.skip(",")? {
            self.check_size(nodes.len())?;
            let name = self.tokens.name()?;
            nodes.push(self.node(name)?);
        }
        Ok(Endpoint::Nodes(nodes))
    }

    fn node(&mut self, name: Token<'a>) -> Result<Mention, Stop> {
        // A port only says where on its node an edge is drawn.
        while self.tokens.skip(":")? {
            self.tokens.name()?;
        }
        self.check_size(self.nodes.len() / 2)?;
        let entry = self.node_numbers.entry(name.text);
        let number = entry.or_insert_with_key(|name| {
            self.nodes.push(Node {
                name: name.clone(),
                label: self.defaults.label.clone(),
                graph: self.graphs.len() - 1,
            });
            self.nodes.len() - 1
        });
        let mention = (*number, name.range);
        if let Some(members) = self.open.last_mut() {
            members.add(std::slice::from_ref(&mention));
        }
        Ok(mention)
    }

    fn subgraph(&mut self, outer: usize) -> Result<Endpoint, Stop> {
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
        self.check_size(self.subgraphs.len())?;
        let scope = self.tokens.end;
        let number = name.map(|name| {
            let entry = self.subgraph_numbers.entry((outer, name.text));
            *entry.or_insert_with(|| {
                self.subgraphs.push(Subgraph {
                    scope,
                    ..Subgraph::default()
                });
                self.subgraphs.len() - 1
            })
        });
        let (scope, defaults) = match number.map(|it| &mut self.subgraphs[it]) {
            Some(known) => (known.scope, std::mem::take(&mut known.defaults)),
            None => (scope, Defaults::default()),
        };
        self.open.push(Members::default());
        let defaults = deeper(|| self.statements(scope, defaults))?;
        let mentions = self.open.pop().unwrap_or_default().mentions;
        if let Some(outer) = self.open.last_mut() {
            outer.add(&mentions);
        }
        let Some(number) = number else {
            return Ok(Endpoint::Nodes(mentions));
        };
        self.subgraphs[number].members.add(&mentions);
        self.subgraphs[number].defaults = defaults;
        Ok(Endpoint::Named(number))
    }

    /// Reads any number of lists in square brackets. Of two values for a key, the last one counts.
    fn attributes(&mut self) -> Result<Attributes<'a>, Stop> {
        let mut attributes = Attributes::new();
        while self.tokens.skip("[")? {
            while !self.tokens.skip("]")? {
                let key = self.tokens.name()?;
                if attributes.len().max(self.defaults.edge.len()) > limits::FIELDS {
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
