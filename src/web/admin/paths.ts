export const CONSOLE_PATH = '/admin';

export const API_PATH = '/admin/api';
