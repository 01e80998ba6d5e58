package api

import (
	"strings"

	"github.com/danielgtaylor/huma/v2"

	"github.com/ranq/ranq/algo"
	"github.com/ranq/ranq/internal/core/jobstore"
	"github.com/ranq/ranq/internal/core/keys"
	"github.com/ranq/ranq/oracle"
	"github.com/ranq/ranq/scheduler"

	_ "embed" // for the descriptions
)

// descriptions has a line, "Schema.field text", for each field of a type that
// another package defines. This package's own types have doc tags.
//
//go:embed descriptions.txt
var descriptions string

// choices has the values of the fields that take only some.
func choices() map[string][]any {
	winners, roles, algorithms := anyOf(oracle.A, oracle.B, oracle.Tie), anyOf(keys.Roles...), anyOf(algo.Algorithms()...)
	return map[string][]any{
		"Spec.algorithm": algorithms, "Status.algorithm": algorithms, "Status.state": anyOf(jobstore.States[:]...),
		"Answer.winner": winners, "LoggedAnswer.winner": winners, "Key.role": roles, "KeySpec.role": roles, "Link.role": anyOf(keys.Judge, keys.Read),
		"Status.cause": anyOf(scheduler.CauseBudget, scheduler.CauseJudge, scheduler.CauseDeadline, scheduler.CauseDamage,
			scheduler.CauseInterrupted, scheduler.CauseUnmetered, scheduler.CauseCrash),
		"Warning.code": anyOf(scheduler.WarningInconsistent, scheduler.WarningOneSided, scheduler.WarningUnanswered,
			scheduler.WarningUnlinked, scheduler.WarningNoJudge, scheduler.WarningNoRoom),
		"Delivery.state": anyOf(scheduler.DeliveryWaiting, scheduler.DeliveryPending, scheduler.DeliveryDelivered, scheduler.DeliveryFailed),
	}
}

// anyOf returns values as huma wants an enum.
func anyOf[T ~string](values ...T) (enum []any) {
	for _, value := range values {
		enum = append(enum, string(value))
	}
	return enum
}

// describeFields gives the document's fields their descriptions and their choices.
func describeFields(document *huma.OpenAPI) {
	texts, enums := map[string]string{}, choices()
	for line := range strings.Lines(descriptions) {
		field, text, _ := strings.Cut(strings.TrimSpace(line), " ")
		texts[field] = text
	}
	for name, schema := range document.Components.Schemas.Map() {
		for field, property := range schema.Properties {
			if text, ok := texts[name+"."+field]; ok {
				property.Description = text
			}
			if enum, ok := enums[name+"."+field]; ok {
				property.Enum = enum
			}
			// huma takes any Go slice as one that may be null, and ranq sends none that is.
			property.Nullable = property.Nullable && property.Type != huma.TypeArray
		}
	}
}
