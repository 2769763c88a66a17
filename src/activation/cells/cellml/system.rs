//! A file as a system of differential equations, in the tissue's units and with its stimulus.

use super::Failure;
use super::document::Document;
use super::graph::{Graph, Id, Input, Node, ZERO};
use super::resolve::{Definitions, Quantity, Resolver};
use super::roles::{CALCIUM, POTENTIAL, STIMULUS};
use super::units::{self, Unit};
use super::xml::{Checked, Refusal, refuse};
use crate::activation::cells::spec::{find, matches};
use crate::activation::cells::{CellError, CellSpec, CellState, Roles};

/// Bounds on the work that a file can cause, over ten times the size of O'Hara et al. (2011).
const MOST_STATES: usize = 500;
pub const MOST_NODES: usize = 30_000;

pub struct System {
    pub graph: Graph,
    /// Per ms: those of the states, and last that of the potential.
    pub rates: Vec<Id>,
    /// In µM.
    pub calcium: Option<Id>,
    /// As `component.variable`, in the order of the rates.
    pub names: Vec<String>,
    /// Where each rate is defined.
    pub places: Vec<usize>,
    pub start: CellState,
}

/// The sources that play a part, each with the size of its unit in the tissue's unit.
struct Cast {
    time: (usize, f64),
    potential: (usize, f64),
    calcium: Option<(usize, f64)>,
    stimulus: Option<usize>,
    /// With the potential last.
    states: Vec<usize>,
}

impl System {
    pub fn new(mut document: Document, roles: &Roles, spec: &CellSpec) -> Result<Self, Failure> {
        let cast = Cast::new(&mut document, roles)?;
        let definitions = Definitions::new(&document)?;
        let changes = changes(&document, &definitions, &cast, spec)?;
        let start = start(&document, &definitions, &changes, &cast)?;

        let mut resolver = cast.resolver(&definitions, &changes);
        let mut rates = Vec::new();
        for &state in &cast.states {
            let rate = resolver.resolve(Quantity::Rate(state))?;
            let unit = cast.unit_of_state(state);
            rates.push(resolver.graph.scaled(rate, unit / cast.time.1));
        }
        if resolver.graph.nodes().len() > MOST_NODES {
            return Err(whole_file(format!("it has over {MOST_NODES} operations")).into());
        }
        check_autonomous(&resolver, &rates, &definitions, &document)?;
        let mut calcium = None;
        if let Some((variable, unit)) = cast.calcium {
            let value = resolver.resolve(Quantity::Value(variable))?;
            let inputs = resolver.graph.inputs(value);
            if inputs.iter().all(|input| matches!(input, Input::State(_))) {
                calcium = Some(resolver.graph.scaled(value, unit));
            } else if let Some(name) = &roles.calcium {
                let message = "must follow from the states other than the potential";
                return Err(CellError::value("calcium", name, message).into());
            }
        }
        let equations = (cast.states.iter()).filter_map(|&v| definitions.get(Quantity::Rate(v)));
        let name = |&state: &usize| document.variables[state].name.clone();
        let mut system = Self {
            graph: resolver.graph,
            rates,
            calcium,
            names: cast.states.iter().map(name).collect(),
            places: equations.map(|equation| equation.at).collect(),
            start,
        };
        system.connect_stimulus();
        Ok(system)
    }

    /// Turns the input from the file's current into a rate of change of the potential. The
    /// equation of the potential gives their ratio, whatever the sign, units and capacitance.
    fn connect_stimulus(&mut self) {
        let last = self.rates.len() - 1;
        let parts = self.graph.linear_parts(self.rates[last], Input::Stimulus);
        let effect = parts.and_then(|[_, slope]| self.graph.constant(slope));
        let effect = effect.filter(|effect| effect.is_normal());
        let mut graph = Graph::new();
        let stimulus = graph.input(Input::Stimulus);
        let ids = graph.import(&self.graph, |graph, input| match (input, effect) {
            (Input::Stimulus, Some(effect)) => graph.scaled(stimulus, 1.0 / effect),
            (Input::Stimulus, None) => ZERO,
            _ => graph.input(input),
        });
        for id in self.rates.iter_mut().chain(&mut self.calcium) {
            *id = ids[*id];
        }
        if effect.is_none() {
            self.rates[last] = graph.add(self.rates[last], stimulus);
        }
        self.graph = graph;
    }
}

impl Cast {
    fn new(document: &mut Document, roles: &Roles) -> Result<Self, Failure> {
        let source = |variable: usize| document.variables[variable].source;
        let Some(time) = document.derivatives.first().map(|&(_, time)| source(time)) else {
            return Err(whole_file("it has no differential equation".into()).into());
        };
        let mut bound = document.derivatives.iter().map(|&(_, bound)| bound);
        if let Some(other) = bound.find(|&bound| source(bound) != time) {
            let (other, time) = (&document.variables[other], &document.variables[time].name);
            let message = format!(
                "derivatives by both `{time}` and `{}` are not supported; connect the two",
                other.name
            );
            return Ok(refuse(other.at, message)?);
        }
        let mut states: Vec<usize> = (document.equations.iter())
            .filter(|equation| matches!(equation.subject, Input::Derivative(_)))
            .map(|equation| source(document.subject(equation)))
            .collect();
        if states.len() > MOST_STATES {
            return Err(whole_file(format!("it has over {MOST_STATES} states")).into());
        }

        let is_state = |variable| states.contains(&variable);
        let is_free = |variable| variable != time && !is_state(variable);
        let Some(potential) = POTENTIAL.find(document, roles.potential.as_deref(), is_state)?
        else {
            let message = "no state is recognised as the membrane potential; name it with \
                           `potential = \"component.variable\"`";
            return Err(whole_file(message.into()).into());
        };
        let stimulus = STIMULUS.find(document, roles.stimulus.as_deref(), is_free)?;
        let calcium = CALCIUM.find(document, roles.calcium.as_deref(), |_| true)?;
        let miscast = |document: &Document, variable: usize, problem: &str| {
            let variable = &document.variables[variable];
            Failure::File(Refusal {
                at: Some(variable.at),
                message: format!("`{}` {problem}", variable.name),
            })
        };
        if is_state(time) {
            return Err(miscast(document, time, "cannot be both time and a state"));
        }
        if !is_state(potential) {
            let problem = "cannot be the `potential`, since no differential equation defines it";
            return Err(miscast(document, potential, problem));
        }
        if let Some(stimulus) = stimulus.filter(|&stimulus| !is_free(stimulus)) {
            let problem = "cannot be the `stimulus`, since it is time or a state";
            return Err(miscast(document, stimulus, problem));
        }
        states.retain(|&state| state != potential);
        states.push(potential);

        let mut in_thousandths = |variable, dimension, problem| {
            let unit = document.unit(variable)?;
            match size(&unit, dimension) {
                Some(size) => Ok((variable, size)),
                None if unit.is_dimensionless() => Ok((variable, 1.0)),
                None => Err(miscast(document, variable, problem)),
            }
        };
        let time = in_thousandths(time, units::SECOND, "does not have units of time")?;
        let problem = "cannot be the `potential`, since it does not have units of voltage";
        let potential = in_thousandths(potential, units::VOLT, problem)?;
        let calcium = calcium.and_then(|variable| {
            let unit = document.unit(variable).ok()?;
            Some((variable, size(&unit, units::MILLIMOLAR)?))
        });
        if let (None, Some(name)) = (calcium, &roles.calcium) {
            let message = "does not have units of concentration";
            return Err(CellError::value("calcium", name, message).into());
        }
        Ok(Self {
            time,
            potential,
            calcium,
            stimulus,
            states,
        })
    }

    fn unit_of_state(&self, state: usize) -> f64 {
        let (potential, unit) = self.potential;
        if state == potential { unit } else { 1.0 }
    }

    /// A resolver for which the states, time and the stimulus are inputs.
    fn resolver<'a>(
        &self,
        definitions: &'a Definitions,
        changes: &'a [(Option<f64>, f64)],
    ) -> Resolver<'a> {
        let mut resolver = Resolver::new(definitions, changes);
        for (index, &state) in self.states.iter().enumerate() {
            resolver.bind(state, Input::State(index), 1.0);
        }
        resolver.bind(self.potential.0, Input::Potential, 1.0 / self.potential.1);
        resolver.bind(self.time.0, Input::Time, 1.0);
        if let Some(stimulus) = self.stimulus {
            resolver.bind(stimulus, Input::Stimulus, 1.0);
        }
        resolver
    }
}

/// The size of a unit in thousandths of `dimension`: ms, mV or µM.
fn size(unit: &Unit, dimension: [i8; 7]) -> Option<f64> {
    let fits = unit.has_dimension_of(&Unit::si(1.0, dimension));
    fits.then_some(unit.size * 1000.0)
}

fn whole_file(message: String) -> Refusal {
    Refusal {
        at: None,
        message: format!("this model cannot be used: {message}"),
    }
}

/// For each variable, the value that the user sets and the factor on it.
fn changes(
    document: &Document,
    definitions: &Definitions,
    cast: &Cast,
    spec: &CellSpec,
) -> Result<Vec<(Option<f64>, f64)>, Failure> {
    let mut changes = vec![(None, 1.0); document.variables.len()];
    let is_open = |&variable: &usize| {
        definitions.get(Quantity::Value(variable)).is_some()
            && definitions.get(Quantity::Rate(variable)).is_none()
            && variable != cast.time.0
            && Some(variable) != cast.stimulus
    };
    let open: Vec<usize> = (0..changes.len()).filter(is_open).collect();
    let name_of = |&variable: &usize| document.variables[variable].name.clone();
    let names: Vec<String> = open.iter().map(name_of).collect();
    let variable = |key, name: &str| {
        if !matches(name, &names).is_empty() {
            return find(key, name, &names).map(|index| open[index]);
        }
        // Any computed variable can be changed, but only plain numbers are worth listing.
        let is_number = |&&variable: &&usize| {
            let equation = definitions.get(Quantity::Value(variable));
            equation.is_some_and(|equation| equation.graph.constant(equation.value).is_some())
        };
        let numbers: Vec<String> = open.iter().filter(is_number).map(name_of).collect();
        Err(CellError::unknown(key, name, &numbers))
    };
    for (name, value) in &spec.set {
        changes[variable("set", name)?].0 = Some(*value);
    }
    for (name, factor) in &spec.scale {
        changes[variable("scale", name)?].1 *= factor;
    }
    Ok(changes)
}

fn start(
    document: &Document,
    definitions: &Definitions,
    changes: &[(Option<f64>, f64)],
    cast: &Cast,
) -> Checked<CellState> {
    let mut resolver = Resolver::new(definitions, changes);
    for variable in cast.stimulus.into_iter().chain([cast.time.0]) {
        resolver.bind(variable, Input::Time, 0.0);
    }
    let mut states = Vec::new();
    for &state in &cast.states {
        let value = resolver.resolve(Quantity::Value(state))?;
        let Some(value) = resolver.graph.constant(value).filter(|y| y.is_finite()) else {
            let state = &document.variables[state];
            let message = format!("the initial value of `{}` is not finite", state.name);
            return refuse(state.at, message);
        };
        states.push(value * cast.unit_of_state(state));
    }
    let potential = states.pop().unwrap_or_default();
    Ok(CellState { potential, states })
}

/// A cell in tissue has no clock, so only the stimulus may read the time.
fn check_autonomous(
    resolver: &Resolver,
    rates: &[Id],
    definitions: &Definitions,
    document: &Document,
) -> Checked<()> {
    let graph = &resolver.graph;
    let mut timed = vec![false; graph.nodes().len()];
    for id in graph.needed(rates) {
        timed[id] = match graph.nodes()[id] {
            Node::Apply(_, operands) => operands.iter().any(|&operand| timed[operand]),
            node => node == Node::Input(Input::Time),
        };
    }
    if !timed.contains(&true) {
        return Ok(());
    }
    // The last variable to read nothing but the time is most likely the stimulus.
    let readers = || resolver.order.iter().filter(|&&(_, id)| timed[id]);
    let culprit = (readers().rev().take(1000))
        .filter(|(quantity, _)| matches!(quantity, Quantity::Value(_)))
        .find(|&&(_, id)| graph.inputs(id) == [Input::Time])
        .or(readers().next());
    let Some(&(quantity @ (Quantity::Value(v) | Quantity::Rate(v)), _)) = culprit else {
        return Err(whole_file("it depends on time".into()));
    };
    let name = &document.variables[v].name;
    let message = match quantity {
        Quantity::Value(_) => format!(
            "`{name}` depends on time, which only the stimulus may; if it is the stimulus, say \
             `stimulus = \"{name}\"`, and otherwise give it a fixed value in `set`"
        ),
        Quantity::Rate(_) => format!(
            "the rate of `{name}` depends on time, which only the stimulus may; move that term \
             into a variable of its own, and name it as the `stimulus`"
        ),
    };
    refuse(definitions.get(quantity).map_or(0, |e| e.at), message)
}
