create table notifications (
  id text primary key,
  "createdAt" text not null,
  "issueId" text not null references issues (id) on delete cascade,
  recipient text not null references users (name)
);

create index "notificationsByRecipient" on notifications (recipient, "createdAt");

-- migrate:down
drop table notifications;
