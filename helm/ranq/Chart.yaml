apiVersion: v2
name: ranq
description: Rank items with few comparisons, when each is an LLM call or a person's click
type: application
version: 0.1.0
appVersion: 0.1.0
# The API's pods use the sleep action of preStop.
kubeVersion: ">=1.30.0-0"
keywords: [ranking, llm, pairwise-comparison]
