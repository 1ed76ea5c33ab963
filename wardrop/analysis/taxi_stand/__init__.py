"""The queues of passengers and of taxis at a stand."""
