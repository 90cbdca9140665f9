CREATE TABLE tenon_outbox (
    id text primary key, format integer not null, topic text not null, payload text not null,
    state text not null, attempts integer not null, due_at bigint not null, holder text,
    error text, request_id text, parent_id text, created_at bigint not null, position integer not null
  );
insert into tenon_outbox values ('e7710621-16ff-4c4e-8917-4f95c0374aa3', 1, 'job:tenon:ship', '{"name":"ship","json":"{\"number\":1,\"placedAt\":\"1970-01-01T00:00:00.000Z\",\"cents\":\"1152921504606846976\"}","priority":0,"delayMs":0,"key":"[\"ship\",\"one\"]","enqueuedAt":1797734233807}', 'sent', 0, 1797734238824, null, null, null, null, 1797734233808, 0);
CREATE INDEX tenon_outbox_due on tenon_outbox (state, topic, due_at);
CREATE TABLE tenon_jobs (
    position integer primary key, queue text not null, id text not null, format integer not null,
    name text not null, payload text, priority integer not null, key text, message_id text not null,
    state text not null, due_at bigint not null, attempt integer not null default 1,
    stalls integer not null default 0, lease text, error text, unknown_since bigint,
    unique (queue, id), unique (queue, key)
  );
insert into tenon_jobs values (1, 'tenon:', 'e7710621-16ff-4c4e-8917-4f95c0374aa3', 1, 'ship', '{"number":1,"placedAt":"1970-01-01T00:00:00.000Z","cents":"1152921504606846976"}', 0, '["ship","one"]', 'e7710621-16ff-4c4e-8917-4f95c0374aa3', 'waiting', 1797734233813, 1, 0, null, null, null);
CREATE INDEX tenon_jobs_next on tenon_jobs (queue, state, priority desc, due_at);
CREATE INDEX tenon_jobs_timed on tenon_jobs (queue, due_at) where state in ('delayed', 'running', 'stalled');
CREATE TABLE tenon_schedules (
    queue text not null, name text not null, format integer not null, schedule text not null,
    last bigint not null, started_at bigint not null, primary key (queue, name)
  );
insert into tenon_schedules values ('tenon:', 'yearly', 1, '@yearly (UTC)', 1797734233284, 0);
