//! What a sweep can be asked about, for an editor to offer.

use nchatl_checker::Value;

use crate::Spec;

#[non_exhaustive]
pub struct Choices {
    /// Each constant that is a whole number, as a range around its value: `n=0..200`.
    pub constants: Vec<Choice>,
    /// Each check, by its name or its formula.
    pub checks: Vec<Choice>,
}

#[non_exhaustive]
pub struct Choice {
    pub text: String,
    /// Of its declaration.
    pub offset: usize,
    /// Whether it is the one at the offset that was asked about.
    pub is_here: bool,
}

pub fn choices(spec: &Spec, offset: usize) -> Choices {
    let named = spec.index.at(offset).map(|it| it.definition);
    let statement = spec
        .tree
        .statement_before(offset)
        .filter(|&it| offset <= spec.tree.statements[it].span.end());
    let mut constants: Vec<_> = (spec.index.definitions().filter(|(_, it)| it.is_plain_constant()))
        .filter_map(|(id, definition)| {
            let Value::Number(number) = spec.model.constants.get(&id)? else { return None };
            let value = i64::try_from(number.as_whole()?)
                .ok()
                .filter(|value| value.abs() <= super::LARGEST_VALUE / 2)?;
            let text = format!(
                "{}={}..{}",
                spec.tree.spelling(definition.name),
                (2 * value).min(0),
                (2 * value).max(20)
            );
            let choice = Choice {
                text,
                offset: definition.name.span.start(),
                is_here: statement == Some(definition.statement),
            };
            Some((named == Some(id), choice))
        })
        .collect();
    // A name under the cursor counts for more than the statement around it.
    if constants.iter().any(|(is_named, _)| *is_named) {
        constants.iter_mut().for_each(|(is_named, choice)| choice.is_here = *is_named);
    }
    let check = |(place, info): (usize, &crate::model::CheckInfo)| {
        let syntax = info.syntax(&spec.tree);
        let text = spec.excerpt(syntax.name.map_or(syntax.formula.span, |name| name.span));
        Choice {
            text,
            offset: syntax.keyword.start(),
            is_here: spec.check_at_offset(offset) == Some(place),
        }
    };
    Choices {
        constants: constants.into_iter().map(|(_, choice)| choice).collect(),
        checks: spec.model.checks.iter().enumerate().map(check).collect(),
    }
}
