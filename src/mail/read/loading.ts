import type { MemoryBudget } from '../../mime/model/budget.js';
import type { Entity } from '../../mime/model/entity.js';

/** Call it before reading an entity whole. Content that is in memory has been counted, or was the caller's. */
export function countLoading({ body: { content } }: Entity, budget: MemoryBudget): void {
  if (!content.chunks) budget.take(content.size ?? 0);
}

export function loadText(entity: Entity, budget: MemoryBudget): Promise<string> {
  countLoading(entity, budget);
  return entity.text();
}
