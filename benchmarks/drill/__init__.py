"""`make drill`: bidders run across a close while parts of the portal are killed. Then everything is checked."""
